"""The routes from a recurrence to a formula, and the plan that orders them."""
