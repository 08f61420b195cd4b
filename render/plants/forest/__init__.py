"""The drawing of the forest model's trees and island."""
