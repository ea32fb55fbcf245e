# A starter for a site that sells reactive power to Fluvius.
# Put in your own figures and addresses, then run: koppel check reactive.yaml
# docs/reactive.md explains the service, and docs/site-file.md lists every key.

site:
  name: My site
  # Copy these from the connection contract.
  import_kw: 500
  export_kw: 2000
  capacity_kva: 2200

meter:
  # It must see the whole connection and measure reactive power too.
  # If it reads positive while the site feeds in, add: invert: true
  profile: sunspec
  modbus: tcp://192.168.1.20:502/1 # host, port and unit

assets:
  # Switch on Modbus TCP, writing and external control of reactive power in each inverter.
  - name: inverter-1
    category: solar
    rated_kw: 2000 # on the AC side
    rated_kvar: 900 # enough for q_range_kvar plus what the site's own load works against it
    profile: sunspec
    modbus: tcp://192.168.1.21:502/1

interfaces:
  netflex:
    # First give this address to the network port that is cabled to the Fluvius cabinet.
    listen: 172.31.254.102:2404
    allow: [172.31.254.101]
  reactive:
    # Copy these from your bid.
    direction: inductive
    q_range_kvar: 660
    p_ref_kw: 2000
    p_threshold_kw: -200 # only while at least 200 kW is fed in; leave it out for always
    # For a TCKv4 cabinet, see docs/reactive.md.
    channel: netflex
    # Unavailability that you have announced to Fluvius. The file is read again every minute.
    # unavailable_file: unavailable.csv
