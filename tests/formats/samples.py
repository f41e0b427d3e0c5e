"""A small network in each foreign format."""

GRAPH = """\
NODES 3
label x y
a,+b 2.5 48.0
c 0.0 0.0
c 0.0 0.0

EDGES 2
label src dest weight bw delay
edge_0 0 1 10 2500000 1500
edge_1 1 0 20 1000 7
"""

GML = """\
graph [
  node [ id 0 label "R&amp;D" Latitude 0.0 Longitude 0.0 ]
  node [ id 1 label "Pole" Latitude 90 Longitude 0 ]
  # A remark
  edge [
    source 0
    target 1
    LinkSpeedRaw 2500000000.0
  ]
]
"""

GRAPHML = """\
<?xml version="1.0" encoding="utf-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="c" for="edge" attr.name="capacity"><default>100</default></key>
  <graph edgedefault="directed">
    <node id="A"/><node id="B"/>
    <edge source="A" target="B"/>
    <edge source="B" target="A" directed="false">
      <data key="c">1G</data>
    </edge>
  </graph>
</graphml>
"""

PYNTM = """\
INTERFACES_TABLE
node_object_name remote_node_object_name\tname\tcost\tcapacity
A\tNew York\teast\t4\t100
New York\tA\twest\t5\t50

NODES_TABLE
name\tlon\tlat
alone\t10\t-170

DEMANDS_TABLE
source\tdest\ttraffic\tname
A\tNew York\t30\t''

RSVP_LSP_TABLE
source\tdest\tname
"""

FRR = """\
{"ted": {
 "vertices": [
  {"vertex-id": 1, "name": "r1", "router-id": "192.0.2.1",
   "segment-routing": {"srgb-lower": 16000}}, {"vertex-id": 2, "router-id": "192.0.2.2"},
  {"vertex-id": 3, "vertex-type": "Pseudo", "name": "lan"}],
 "edges": [
  {"local-vertex-id": 1, "metric": 7, "edge-attributes": {
   "local-address": "198.51.100.1", "remote-address": "198.51.100.2", "te-metric": 99,
   "max-link-bandwidth": 1250000000, "max-resv-link-bandwidth": 1000000000,
   "admin-group": 5, "delay": 1500, "loss": 0.5, "srlgs": [{"srlg": 12}]}},
  {"local-vertex-id": 2, "remote-vertex-id": 3, "metric": 7, "edge-attributes": {
   "local-address": "198.51.100.2", "max-link-bandwidth": 125000000}},
  {"local-vertex-id": 3, "remote-vertex-id": 2, "metric": 0},
  {"local-vertex-id": 2, "remote-vertex-id": 1, "status": "Delete"},
  {"edge-id": "203.0.113.1", "local-vertex-id": 2}],
 "subnets": [
  {"subnet-id": "192.0.2.1/32", "vertex-id": 1,
   "segment-routing": {"pref-sid": 9, "flags": "0x40"}}]}}
"""
