"""The steps of a year after the light: wind, thickening, storms, new twigs and seeds."""
