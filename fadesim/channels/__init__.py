"""The fading models, each a recipe that builds its power from the paths of a scene."""
