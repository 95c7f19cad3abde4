"""What every node is built on: waiting, messages, tf, actions and bonds."""
