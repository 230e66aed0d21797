"""Pictures of a `Backbone`: as a network, and as a matrix."""
