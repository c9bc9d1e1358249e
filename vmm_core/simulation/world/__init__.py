"""All that is around a plant: the truck's own path, its powertrain and sensors, the traffic and the referee."""
