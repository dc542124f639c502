# Moticon OpenGo. Cells 5 to 8 lie under the arch. Both insoles turn the negative way in swing.
left:
  heel: [left pressure 1, left pressure 2, left pressure 3, left pressure 4]
  metatarsal: [left pressure 9, left pressure 10, left pressure 11, left pressure 12, left pressure 13]
  toe: [left pressure 14, left pressure 15, left pressure 16]
  gyro: {channel: left angular Y, sign: -1}
right:
  heel: [right pressure 1, right pressure 2, right pressure 3, right pressure 4]
  metatarsal: [right pressure 9, right pressure 10, right pressure 11, right pressure 12, right pressure 13]
  toe: [right pressure 14, right pressure 15, right pressure 16]
  gyro: {channel: right angular Y, sign: -1}
