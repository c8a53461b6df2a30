# Six devices on two floors, on one channel. Devices 0 and 5 cannot hear each other, nor can 2 and 3.
format: 1
name: two-storey
notes:
  - Each link's rate is what it carried alone in an ns-3 simulation of 802.11a; nobody measured this home.
medium: radio
links: # Mbit/s, from the row to the column
  0: [0, 25.74, 5.24, 25.98, 9.64, 0]
  1: [22.04, 0, 16.62, 28, 16.62, 5.14]
  2: [13.44, 16.62, 0, 0, 25.65, 16.62]
  3: [25.11, 28, 0, 0, 22.04, 13.44]
  4: [9.64, 13.44, 28, 22.04, 0, 28]
  5: [0, 5.24, 13.44, 21.86, 28, 0]
