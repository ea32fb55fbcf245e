format: 1
kind: asset
manufacturer: Huawei
model: SmartLogger 3000
enable_modbus: >-
  Modbus TCP is off from the factory. Turn on its link setting, for Koppel's address or for all, and turn on fast
  scheduling. The logger is unit 0 and takes five clients.
link: { connect_delay_ms: 1500, write_gap_ms: 1000, max_gap_words: 20 }

identify:
  - { address: 41936, type: uint32, step: 0.001, min: 1, max: 1000000 } # rated plant power

rating:
  max_kw: { address: 40697, type: uint32, step: 0.1, max: 1000000 }
  max_kvar: { address: 40693, type: uint32, step: 0.1, max: 1000000 }

read:
  power_kw: { address: 40525, type: int32, step: 0.001 }
  reactive_kvar: { address: 40544, type: int32, step: 0.001 }

# The watchdog at 41947 to 41949 is left alone: it shuts the plant down and has no fallback limit.
write:
  refresh_s: 60
  power:
    - { address: 40420, type: uint32, step: 0.1, from: limit_kw, function: 16 }
  reactive:
    - { address: 40422, type: int32, step: 0.1, from: reactive_kvar, function: 16 }
