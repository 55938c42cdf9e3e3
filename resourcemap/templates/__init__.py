"""Building, scaling, turning, weighing and validating templates."""
