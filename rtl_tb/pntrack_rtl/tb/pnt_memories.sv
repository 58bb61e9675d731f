// Fails the run if an image of the core's memories is missing or has another size. $readmemh would only warn.
`timescale 1ns / 1ps
module pnt_memories ();
  localparam int TABLE_BITS = pnt_pkg::REFINE_PASSES > 0 ? pnt_pkg::REFINE_PASSES * pnt_pkg::REFINE_ERROR_BITS : 1;

  pnt_words #(.FILE("rom.mem"), .BITS(pnt_pkg::ROW_BITS)) u_rom ();
  pnt_words #(.FILE("refine_table.mem"), .BITS(TABLE_BITS)) u_table ();
  pnt_words #(.FILE("refine_window.mem"), .BITS(pnt_pkg::REFINE_STAGE_COUNT_BITS)) u_window ();

  initial begin
    repeat (pnt_pkg::BANKS * pnt_pkg::BANK_ROWS) u_rom.next;
    u_rom.check_end;
    if (pnt_pkg::REFINE_PASSES > 0) begin
      repeat (1 << 2 * pnt_pkg::REFINE_CELL_BITS) u_table.next;
      repeat (pnt_pkg::REFINE_PASSES) u_window.next;
      u_table.check_end;
      u_window.check_end;
    end
  end
endmodule
