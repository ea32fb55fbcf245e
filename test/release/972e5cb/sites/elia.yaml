# A starter for a site that reports aFRR or FCR to Elia's real-time platform.
# Put in your own figures and addresses, then run: koppel check elia.yaml
# docs/elia.md explains the interface, and docs/site-file.md lists every key.

site:
  name: My site
  # Copy these from the connection contract.
  import_kw: 500
  export_kw: 2000
  capacity_kva: 2200

meter:
  # It must see the whole connection, in the accuracy class that Synergrid C8/06 asks for its power.
  # If it reads positive while the site feeds in, add: invert: true
  profile: sunspec
  modbus: tcp://192.168.1.20:502/1 # host, port and unit

assets:
  - name: inverter-1
    category: solar
    rated_kw: 2000 # on the AC side
    profile: sunspec
    modbus: tcp://192.168.1.21:502/1

interfaces:
  elia:
    # Copy the IDs from the platform's portal, and download the certificate there.
    gateway_id: SN0000000
    environment: acc # prod once the tests with Elia are done
    pfx: gateway.pfx
    pfx_password_file: gateway.password
    product: afrr # or fcr
    # Three at most, if a backlog is to be sent quickly.
    delivery_points:
      - ean: '541400000000000004'
        endpoint_id: 000-000-000
        # The site's meter measures it, unless you name an asset:
        # asset: inverter-1
