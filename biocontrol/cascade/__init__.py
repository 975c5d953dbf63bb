"""A predator-prey network, its sampled futures and the value of releases. Knows no hemlock."""
