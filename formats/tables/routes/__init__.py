"""A job shop's table with a row for each operation: its columns, its rows, and forms that become one."""
