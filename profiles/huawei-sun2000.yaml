format: 1
kind: asset
manufacturer: Huawei
model: SUN2000
enable_modbus: >-
  Enable Modbus TCP from an installer account. The SDongle takes one client only.
link: { connect_delay_ms: 1500, request_gap_ms: 50, max_words: 64 }

identify:
  - { address: 30073, type: uint32, step: 0.001, min: 1, max: 1000 } # rated power

rating:
  max_kw: { address: 30075, type: uint32, step: 0.001, max: 1000 }
  max_kva: { address: 30077, type: uint32, step: 0.001, max: 1000 }

read:
  power_kw: { address: 32080, type: int32, step: 0.001 }
  reactive_kvar: { address: 32082, type: int32, step: 0.001 }

own_limiter: { address: 47415, type: uint16 } # export control mode

write:
  power:
    # Whether this is kept in flash is unknown, so it is treated as if it were.
    - { address: 40126, type: uint32, step: 0.001, from: limit_kw, stored: true }
