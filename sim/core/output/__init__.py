"""What a plant reports, as data: charts, tables and text."""
