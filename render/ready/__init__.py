"""Drawing the ready-made scenes in which a plug-in describes its plant: tree, cracks or organs."""
