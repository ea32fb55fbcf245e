# A starter for a site that Enexis steers through its Real-time Interface, over Modbus.
# Put in your own figures and addresses, then run: koppel check enexis.yaml
# docs/site-file.md lists every key.

site:
  name: My site
  # Copy these from the connection contract.
  import_kw: 500
  export_kw: 2000

meter:
  # It must see the whole connection and read positive while the site draws from the grid.
  # If it reads positive while the site feeds in, add: invert: true
  profile: sunspec
  modbus: tcp://192.168.1.20:502/1 # host, port and unit

assets:
  # One entry for each Modbus address that takes a limit. Switch on Modbus TCP and writing in each inverter.
  - name: inverter-1
    category: solar
    rated_kw: 1250 # on the AC side
    profile: sunspec
    modbus: tcp://192.168.1.21:502/1
  - name: inverter-2
    category: solar
    rated_kw: 1250
    profile: sunspec
    modbus: tcp://192.168.1.22:502/1

interfaces:
  # After every start but the first, the site feeds nothing in until Enexis has written its setpoint.
  enexis:
    modbus:
      # Enexis gives you both addresses. First give this one to the network port that is cabled to its module.
      listen: 192.168.2.10:503
      allow: [192.168.2.1]
      # For Modbus RTU at 38400 8N1, replace those two lines with your port, such as: serial: /dev/ttyUSB0
      unit: 100
      registers:
        # These two are examples: ask Enexis for the real addresses. The other four default to those in its table.
        qact: 0x3c
        setpoint: 0x70
