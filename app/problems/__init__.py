"""For each problem, its table of methods and the way in which `auto` combines them."""
