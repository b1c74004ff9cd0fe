"""Registration data: participants, resources, nodes, meters, notices and dated parameters."""
