"""Measuring trees and stands, and the theory that they are compared with."""
