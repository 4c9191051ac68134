"""The mathematics and computed sentences behind the lesson pages."""
