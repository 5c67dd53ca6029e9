"""After the draw: which seats our members hold, who has been told, and what they have answered."""
