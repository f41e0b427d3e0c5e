"""Open vSwitch as a label switching router, through ovs-ofctl and tc."""
