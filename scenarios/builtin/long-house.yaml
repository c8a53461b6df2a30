# Seven devices along a long house, on one channel. Those at one end cannot hear those at the other.
format: 1
name: long-house
notes:
  - Each link's rate is what it carried alone in an ns-3 simulation of 802.11a; nobody measured this home.
medium: radio
links: # Mbit/s, from the row to the column
  0: [0, 28, 9.64, 0, 28, 0.7, 0]
  1: [28, 0, 15.95, 9.64, 22.04, 13.4, 0]
  2: [9.64, 16.49, 0, 28, 0, 28, 22.04]
  3: [0, 9.58, 28, 0, 0, 0, 28]
  4: [28, 28, 0, 0, 0, 21.71, 0]
  5: [0, 4.36, 24.89, 0, 22.04, 0, 28]
  6: [0, 0, 28, 25.98, 0, 28, 0]
