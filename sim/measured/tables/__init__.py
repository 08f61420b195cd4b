"""Reading tables as people save them: headers, units, columns, and questions for the user."""
