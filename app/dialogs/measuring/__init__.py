"""The windows that measure real trees and twigs."""
