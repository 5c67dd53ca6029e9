"""From opened draws to the assemblies that sit."""
