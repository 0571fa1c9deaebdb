"""What has begun by now, and the ordinary instance in which that work is fixed."""
