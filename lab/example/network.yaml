# Six routers. The links are slow, so that a small machine can fill them.
#
#           ┌───── Amsterdam ─────┐
#           │          │          │
#        London ── Brussels ── Frankfurt
#           │          │          │
#           └─────── Paris ──── Zurich
nodes:
  - {name: London, prefixes: [10.1.0.0/16]}
  - {name: Amsterdam, prefixes: [10.2.0.0/16]}
  - {name: Brussels, prefixes: [10.3.0.0/16]}
  - {name: Paris, prefixes: [10.4.0.0/16]}
  - {name: Zurich, prefixes: [10.5.0.0/16]}
  - {name: Frankfurt, prefixes: [10.6.0.0/16]}

links:
  - {from: London, to: Amsterdam, capacity: 4M, from_interface: to-amsterdam, to_interface: to-london}
  - {from: Amsterdam, to: Frankfurt, capacity: 4M, from_interface: to-frankfurt, to_interface: to-amsterdam}
  - {from: London, to: Brussels, capacity: 2M, from_interface: to-brussels, to_interface: to-london}
  - {from: Brussels, to: Frankfurt, capacity: 2M, from_interface: to-frankfurt, to_interface: to-brussels}
  - {from: London, to: Paris, capacity: 4M, from_interface: to-paris, to_interface: to-london}
  - {from: Paris, to: Zurich, capacity: 4M, from_interface: to-zurich, to_interface: to-paris}
  - {from: Zurich, to: Frankfurt, capacity: 4M, from_interface: to-frankfurt, to_interface: to-zurich}
  - {from: Amsterdam, to: Brussels, capacity: 2M, from_interface: to-brussels, to_interface: to-amsterdam}
  - {from: Brussels, to: Paris, capacity: 2M, from_interface: to-paris, to_interface: to-brussels}
