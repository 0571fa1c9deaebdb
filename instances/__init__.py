"""Problems, schedules and bounds; their readers, writers and generators."""
