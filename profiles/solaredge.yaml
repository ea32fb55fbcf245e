format: 1
kind: asset
manufacturer: SolarEdge
model: inverter with dynamic power control
enable_modbus: >-
  Enable Modbus TCP in the inverter; the port is 502 or 1502. Many models take one client only.

sunspec_manufacturer: SolarEdge
sunspec:
  measure_only: true
word_order: low-first # of the vendor's registers

rating:
  max_kw: { address: 0xF304, type: float32, step: 0.001, min: 0.5, max: 1000 }

write:
  refresh_s: 15
  timeout_s: 60
  setup:
    - { address: 0xF318, type: float32, value: -1, function: 16, stored: true } # ramp up: off
    - { address: 0xF31A, type: float32, value: -1, function: 16, stored: true } # ramp down: off
    - { address: 0xF312, type: float32, from: fallback_percent, function: 16, stored: true }
    - { address: 0xF310, type: uint32, value: 60, function: 16, stored: true } # seconds until the fallback
    - { address: 0xF300, type: uint16, value: 1, function: 16, stored: true } # dynamic control on
  power:
    - { address: 0xF322, type: float32, from: limit_percent, function: 16 }
