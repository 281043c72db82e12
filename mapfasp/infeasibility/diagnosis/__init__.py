"""Which rule lines, facts and agents leave no plan. No verdict rests on this."""
