"""The priority policy joins the methods' results into one class, one rank and one reason."""
