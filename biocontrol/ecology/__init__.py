"""From a landscape to a network: dispersal, establishment, costs, and the fit to the record."""
