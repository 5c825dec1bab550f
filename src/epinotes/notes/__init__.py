"""What a report imports: the exhibits and computed wording of each publication."""
