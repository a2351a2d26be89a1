"""Where does the effect of ordered predictors change? Fused group estimators."""

__version__ = "1.0.0"
