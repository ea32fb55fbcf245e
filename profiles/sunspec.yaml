format: 1
kind: both
manufacturer: any
model: SunSpec meter, inverter, battery or sensor
enable_modbus: >-
  Enable Modbus with the SunSpec map in the device. For an asset, also allow control over Modbus.

sunspec: {}
