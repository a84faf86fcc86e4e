"""The parts from which every report is built."""
