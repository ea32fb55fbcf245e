# A starter for a site that Fluvius steers through Netflex.
# Put in your own figures and addresses, then run: koppel check netflex.yaml
# docs/site-file.md lists every key.

site:
  name: My site
  # Copy these from the connection contract: the RTU's percentages refer to them.
  import_kw: 500
  export_kw: 2000

meter:
  # It must see the whole connection, and read positive while the site draws from the grid.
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
  netflex:
    # First give this address to the network port that is cabled to the Fluvius cabinet.
    listen: 172.31.254.102:2404
    # The RTU. No other address may connect.
    allow: [172.31.254.101]

# To let an emergency stop open a breaker, describe the controller's relays in a board file:
# board: my-board.yaml
# breakers:
#   production: DO1
