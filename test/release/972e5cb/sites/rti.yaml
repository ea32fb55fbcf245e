# A starter for a Dutch site that its grid operator steers through the Realtime Interface.
# Put in your own figures and addresses, then run: koppel check rti.yaml
# docs/site-file.md lists every key.

site:
  name: My site
  # Copy these from the connection contract.
  import_kw: 500
  export_kw: 2000

meter:
  # It must see the whole connection, be of class 1 or better, and read positive while the site draws from the grid.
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
  # The site feeds nothing in until the operator has connected and sent its first setpoints.
  rti:
    # The operator gives you both addresses. First give this one to the network port that is cabled to its endpoint.
    listen: 10.10.1.1:102
    allow: [10.10.1.2]
    version: '1.0' # or '1.1'
    # 100 % of a setpoint: the summed Maximum Capacity on the PGMD forms.
    max_capacity_kw: 2500
    # With a battery, ask the operator which reason codes mean frequency stability, and list them:
    # frequency_stability_reasons: []
