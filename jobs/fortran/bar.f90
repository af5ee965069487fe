! A plugin in Fortran: the stretch of a steel bar that yields and hardens, found by Newton's method
! with a return mapping. The response has a kink where the bar starts to yield.
!
!     gfortran -O2 -shared -fPIC bar.f90 -o libbar.so
!     dalpce run study.yaml
!
! x and y are in the order of the study's inputs and outputs. Any result but 0 is a failed run.
function evaluate(state, x, y) bind(c, name="dalpce_model_evaluate") result(status)
    use, intrinsic :: iso_c_binding, only: c_double, c_int, c_ptr
    implicit none
    type(c_ptr), value :: state ! what dalpce_model_open gave; this plugin has none
    real(c_double), intent(in) :: x(2)
    real(c_double), intent(out) :: y(1)
    integer(c_int) :: status

    real(c_double), parameter :: length = 2, area = 1d-3, modulus = 200d9, hardening = 20d9
    real(c_double) :: load, yield_stress, strain, stress, tangent, excess
    integer :: iteration

    load = x(1)
    yield_stress = x(2)
    strain = 0
    status = 1
    do iteration = 1, 20
        stress = modulus*strain
        tangent = modulus
        excess = stress - yield_stress
        if (excess > 0) then
            stress = stress - modulus*excess/(modulus + hardening)
            tangent = modulus*hardening/(modulus + hardening)
        end if
        if (abs(load - stress*area) <= 1d-12*load) then
            status = 0
            exit
        end if
        strain = strain + (load - stress*area)/(tangent*area)
    end do
    y(1) = strain*length
end function
