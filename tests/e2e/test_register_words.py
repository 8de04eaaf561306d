"""From outside, a 16-bit register reads and writes as its value on every chip, whatever its unit's TEMP holds."""

from support import Case


class RegisterWords(Case):
    def expect_own_high_bytes(self, board, *addresses):
        """All are written before any is read, so that TEMP is left with the byte of another."""
        client = self.board(board)
        words = {address: [0x10 + i, 0x81 + i] for i, address in enumerate(addresses)}
        for address, word in words.items():
            client.call("mcu.write", address=address, data=word)
        found = {address: client.call("mcu.read", address=address, length=2)["data"] for address in words}
        self.assertEqual(found, words)

    def test_the_tinyavr(self):
        tca, tcb, adc, rtc = (0xA20, 0xA26, 0xA28, 0xA38), (0xA4A, 0xA4C), (0x612, 0x614), (0x14A, 0x14C)
        self.expect_own_high_bytes("bare-attiny402", *tca, *tcb, *adc, *rtc)

    def test_the_xmega(self):
        tcc4, tcc5, adc, rtc = (0x820, 0x826, 0x828, 0x838), (0x860, 0x866), (0x218,), (0x40A, 0x40C)
        self.expect_own_high_bytes("bare-atxmega8e5", *tcc4, *tcc5, *adc, *rtc)

    def test_the_classic_chips(self):
        self.expect_own_high_bytes("bare-atmega328p", 0x84, 0x88, 0x8A)
