add_python_suites(figures)
