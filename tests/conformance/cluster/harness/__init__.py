"""Real RocketMQ servers and clients, on loopback, and comparisons with them."""
