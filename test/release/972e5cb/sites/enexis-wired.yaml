# A starter for a site that Enexis steers with contacts and reads with 0-20 mA signals.
# Put in your own figures and addresses, then run: koppel check enexis-wired.yaml
# docs/enexis-wired.md has the wiring for each board, and docs/site-file.md lists every key.

site:
  name: My site
  # Copy these from the connection contract. export_kw is 100 % of a setpoint.
  import_kw: 100
  export_kw: 1750

board: revpi-connect # with a DIO, an RO and two AIO modules

meter:
  # It must see the whole connection, be of class 1 or better, and read positive while the site draws from the grid.
  # If it reads positive while the site feeds in, add: invert: true
  profile: sunspec
  modbus: tcp://192.168.1.20:502/1 # host, port and unit

assets:
  # One entry for each Modbus address that takes a limit. Switch on Modbus TCP and writing in each inverter.
  - name: inverter-1
    category: solar
    rated_kw: 1750 # on the AC side
    profile: sunspec
    modbus: tcp://192.168.1.21:502/1

interfaces:
  enexis:
    wired:
      k1: DI1 # 100 %, Enexis terminals 1 and 2
      k2: DI2 # 60 %, 3 and 4
      k3: DI3 # 30 %, 5 and 6
      k4: DI4 # 0 %, 7 and 8
      in_operation: RO1 # 9 and 10
      setpoint_active: RO2 # 9 and 11
      # 20 mA is 2500 kW or kvar. For another scale agreed with Enexis, add full_scale to each.
      pmax: { output: AO1 } # 12 and 13
      pact: { output: AO2 } # 14 and 15
      qact: { output: AO3 } # 16 and 17
