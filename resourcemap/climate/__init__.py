"""Series, roses, shear and Weibull distributions."""
