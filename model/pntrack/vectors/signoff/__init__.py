"""The sign-off: a stimulus made for one configuration, so that a core with a fault cannot give the right words."""
