# The UK household of the Domical study: six 802.11a devices.
# The paper does not print its matrix. This one keeps what it does say: links are
# strongly asymmetric, devices 0 and 5 have 9 Mbit/s one way and 1 the other, and
# 5 reaches 0 faster through 3 or 2.
format: 1
name: uk1x
reconstructed: true
links: # Mbit/s, from the row to the column
  0: [0, 2, 12, 14, 0, 9]
  1: [1, 0, 6, 3, 13, 0]
  2: [10, 8, 0, 17, 2, 11]
  3: [13, 2, 15, 0, 5, 16]
  4: [0, 11, 1, 3, 0, 0]
  5: [1, 0, 9, 14, 1, 0]
