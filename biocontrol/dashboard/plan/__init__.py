"""The parts of the page Plan. A plan on preserves has its own view in `preserves`."""
