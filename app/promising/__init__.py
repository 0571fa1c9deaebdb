"""The earliest end of one job that makes no other later."""
