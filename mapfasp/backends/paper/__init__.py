"""MDD-SAT and SMT-CBS, after Surynek, Kumar and Koenig (2019). They use nothing from search/."""
