"""What every part needs: checks of arrays and options, limits, text and the estimator base."""
