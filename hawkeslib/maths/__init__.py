"""The bottom layer: models and estimators, with no plotting, widgets or I/O."""
