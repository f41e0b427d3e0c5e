# An invented European backbone between real cities. Each link runs both ways.
# Delays follow from the length of the fibre, and IGP metrics from the delays.
nodes:
  - {name: London, lat: 51.51, lon: -0.13, router_id: 192.0.2.1, node_sid: 16001}
  - {name: Paris, lat: 48.86, lon: 2.35, router_id: 192.0.2.2, node_sid: 16002}
  - {name: Amsterdam, lat: 52.37, lon: 4.90, router_id: 192.0.2.3, node_sid: 16003}
  - {name: Frankfurt, lat: 50.11, lon: 8.68, router_id: 192.0.2.4, node_sid: 16004}
  - {name: Brussels, lat: 50.85, lon: 4.35, router_id: 192.0.2.5, node_sid: 16005}
  - {name: Dublin, lat: 53.35, lon: -6.26, router_id: 192.0.2.6, node_sid: 16006}
  - {name: Manchester, lat: 53.48, lon: -2.24, router_id: 192.0.2.7, node_sid: 16007}
  - {name: Hamburg, lat: 53.55, lon: 9.99, router_id: 192.0.2.8, node_sid: 16008}
  - {name: Berlin, lat: 52.52, lon: 13.40, router_id: 192.0.2.9, node_sid: 16009}
  - {name: Copenhagen, lat: 55.68, lon: 12.57, router_id: 192.0.2.10, node_sid: 16010}
  - {name: Oslo, lat: 59.91, lon: 10.75, router_id: 192.0.2.11, node_sid: 16011}
  - {name: Stockholm, lat: 59.33, lon: 18.07, router_id: 192.0.2.12, node_sid: 16012}
  - {name: Warsaw, lat: 52.23, lon: 21.01, router_id: 192.0.2.13, node_sid: 16013}
  - {name: Prague, lat: 50.08, lon: 14.44, router_id: 192.0.2.14, node_sid: 16014}
  - {name: Vienna, lat: 48.21, lon: 16.37, router_id: 192.0.2.15, node_sid: 16015}
  - {name: Zurich, lat: 47.38, lon: 8.54, router_id: 192.0.2.16, node_sid: 16016}
  - {name: Milan, lat: 45.46, lon: 9.19, router_id: 192.0.2.17, node_sid: 16017}
  - {name: Marseille, lat: 43.30, lon: 5.37, router_id: 192.0.2.18, node_sid: 16018}
  - {name: Barcelona, lat: 41.39, lon: 2.17, router_id: 192.0.2.19, node_sid: 16019}
  - {name: Madrid, lat: 40.42, lon: -3.70, router_id: 192.0.2.20, node_sid: 16020}

links:
  # The western core
  - {from: London, to: Paris, capacity: 200G, delay: 2.4ms, metric: 24, srlgs: [channel]}
  - {from: London, to: Amsterdam, capacity: 200G, delay: 2.5ms, metric: 25, colors: [subsea]}
  - {from: London, to: Brussels, capacity: 100G, delay: 2.2ms, metric: 22, srlgs: [channel]}
  - {from: Amsterdam, to: Frankfurt, capacity: 200G, delay: 2.5ms, metric: 25, srlgs: [rhine-duct]}
  - {from: Paris, to: Frankfurt, capacity: 200G, delay: 3.3ms, metric: 33}
  - {from: Paris, to: Brussels, capacity: 100G, delay: 1.8ms, metric: 18}
  - {from: Brussels, to: Amsterdam, capacity: 100G, delay: 1.2ms, metric: 12}
  - {from: Brussels, to: Frankfurt, capacity: 100G, delay: 2.2ms, metric: 22, srlgs: [rhine-duct]}
  # Britain and Ireland
  - {from: London, to: Manchester, capacity: 100G, delay: 1.8ms, metric: 18}
  - {from: Manchester, to: Dublin, capacity: 100G, delay: 1.8ms, metric: 18, colors: [subsea], srlgs: [irish-sea]}
  - {from: London, to: Dublin, capacity: 40G, delay: 3.2ms, metric: 32, colors: [subsea], srlgs: [irish-sea]}
  # The north
  - {from: Amsterdam, to: Hamburg, capacity: 100G, delay: 2.5ms, metric: 25}
  - {from: Frankfurt, to: Hamburg, capacity: 100G, delay: 2.7ms, metric: 27}
  - {from: Hamburg, to: Copenhagen, capacity: 100G, delay: 2.0ms, metric: 20}
  - {from: Copenhagen, to: Stockholm, capacity: 100G, delay: 3.6ms, metric: 36, srlgs: [oresund]}
  - {from: Copenhagen, to: Oslo, capacity: 40G, delay: 3.3ms, metric: 33, srlgs: [oresund]}
  - {from: Oslo, to: Stockholm, capacity: 100G, delay: 2.9ms, metric: 29}
  - {from: Manchester, to: Oslo, capacity: 40G, delay: 7.3ms, metric: 73, colors: [subsea, leased]}
  - {from: Stockholm, to: Warsaw, capacity: 40G, delay: 5.6ms, metric: 56, colors: [subsea, leased]}
  # The centre and east
  - {from: Hamburg, to: Berlin, capacity: 100G, delay: 1.8ms, metric: 18}
  - {from: Frankfurt, to: Berlin, capacity: 100G, delay: 2.9ms, metric: 29}
  - {from: Berlin, to: Warsaw, capacity: 100G, delay: 3.6ms, metric: 36}
  - {from: Berlin, to: Prague, capacity: 40G, delay: 1.9ms, metric: 19}
  - {from: Frankfurt, to: Prague, capacity: 100G, delay: 2.8ms, metric: 28}
  - {from: Prague, to: Vienna, capacity: 100G, delay: 1.7ms, metric: 17}
  - {from: Warsaw, to: Vienna, capacity: 40G, delay: 3.8ms, metric: 38, colors: [leased]}
  - {from: Vienna, to: Milan, capacity: 100G, delay: 4.3ms, metric: 43}
  # The south
  - {from: Frankfurt, to: Zurich, capacity: 100G, delay: 2.1ms, metric: 21}
  - {from: Paris, to: Zurich, capacity: 100G, delay: 3.3ms, metric: 33}
  - {from: Zurich, to: Milan, capacity: 100G, delay: 1.5ms, metric: 15}
  - {from: Milan, to: Marseille, capacity: 100G, delay: 2.7ms, metric: 27}
  - {from: Paris, to: Marseille, capacity: 100G, delay: 4.5ms, metric: 45}
  - {from: Marseille, to: Barcelona, capacity: 100G, delay: 2.3ms, metric: 23}
  - {from: Barcelona, to: Madrid, capacity: 100G, delay: 3.5ms, metric: 35}
  - {from: Paris, to: Madrid, capacity: 100G, delay: 7.2ms, metric: 72}
