# A starter for a battery that follows Fluvius's day-ahead schedules.
# Put in your own figures and addresses, then run: koppel check openadr.yaml
# docs/site-file.md lists every key.

site:
  name: My site
  # Copy these from the connection contract.
  import_kw: 1000
  export_kw: 1000

meter:
  # It must see the whole connection, and read positive while the site draws from the grid.
  # If it reads positive while the site feeds in, add: invert: true
  profile: sunspec
  modbus: tcp://192.168.1.20:502/1 # host, port and unit

assets:
  - name: battery
    category: storage
    rated_kw: 1000 # on the AC side; the schedule's percentages refer to it
    profile: sunspec
    modbus: tcp://192.168.1.21:502/1

interfaces:
  # The controller needs NTP: without the time it holds the strictest limit of the schedule.
  openadr:
    # Fluvius gives you these three.
    url: https://api.fluvius.be/netflex/
    program: tflex-da-batteries
    targets: [BATTERY-001]
    # Your OV certificate and its key, beside this file. Replace them when they expire; no restart is needed.
    cert: openadr.crt
    key: openadr.key
    # The authority that signs Fluvius's server.
    ca: fluvius-ca.crt

  # A site with a Netflex cabinet needs this too. The tighter limit rules.
  # netflex:
  #   listen: 172.31.254.102:2404
  #   allow: [172.31.254.101]
