"""A student's answers, the notebook that keeps them, and the report that it makes."""
