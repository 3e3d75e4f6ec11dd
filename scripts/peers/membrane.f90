! The problem of equations.py for AUTO-07p, with analytic Jacobians.
! U(1:4) is the state and U(5) the scaled energy outside a point. PAR(1) counts along the route.

module route
  implicit none
  double precision, allocatable :: membranes(:, :)
  double precision :: alpha, y_rim, length, scales(5), rescaling(5, 5)
  integer :: current = -1
contains

  ! Load the membrane at this place on the route. Place 0 holds the guess for place 1.
  subroutine visit(place)
    double precision, intent(in) :: place
    integer :: unit, bytes, j
    if (abs(place - current) < 0.5d0) return
    if (.not. allocated(membranes)) then
      open (newunit=unit, file='route.bin', access='stream', status='old')
      inquire (unit, size=bytes)
      allocate (membranes(5, bytes/40))
      read (unit) membranes
      close (unit)
    end if
    current = nint(place)
    associate (row => membranes(:, max(current, 1)))
      alpha = row(1)
      y_rim = row(2)
      length = row(3)
      scales = [alpha, 1d0, row(4), row(5), row(5)]
    end associate
    do j = 1, 5
      rescaling(:, j) = scales(j)/scales
    end do
  end subroutine

  ! K0(y)/K1(y), by the trapezoidal rule on K_n(y) = integral of exp(-y cosh t) cosh(nt).
  double precision function bessel_ratio(y)
    double precision, intent(in) :: y
    double precision :: k0, k1, t, weight
    k0 = 0.5d0
    k1 = 0.5d0
    t = 0
    weight = 1
    do while (weight > 1d-12 .and. t < 50)
      t = t + 0.4d0/sqrt(1 + min(y, 1d12))
      weight = exp(-y*(cosh(t) - 1))
      k0 = k0 + weight
      k1 = k1 + weight*cosh(t)
    end do
    bessel_ratio = k0/k1
  end function
end module

subroutine func(ndim, u, icp, par, ijac, f, dfdu, dfdp)
  use route
  implicit none
  integer, intent(in) :: ndim, icp(*), ijac
  double precision, intent(in) :: u(5), par(*)
  double precision, intent(out) :: f(5)
  double precision, intent(inout) :: dfdu(5, 5), dfdp(5, *)
  double precision :: half, y, q, pull, s, c, versine, speed

  call visit(par(1))
  half = alpha*u(1)/2
  y = y_rim*exp(u(2))
  q = scales(3)*u(3)
  pull = scales(4)*u(4)/(2*y)
  s = 2*sin(half)*cos(half)
  versine = 2*sin(half)**2
  c = 1 - versine
  speed = length/(1 + y)
  f = speed*[y*q - s, c, (y + pull)*s, 4*y*y*versine, -y*y*(q*q + 2*versine)]/scales
  if (ijac == 0) return

  dfdu(:, 1) = [-c, -s, (y + pull)*c, 4*y*y*s, -2*y*y*s]
  dfdu(:, 2) = [y*q, 0d0, (y - pull)*s, 8*y*y*versine, -2*y*y*(q*q + 2*versine)]
  dfdu(:, 3) = [y, 0d0, 0d0, 0d0, -2*y*y*q]
  dfdu(:, 4) = [0d0, 0d0, s/(2*y), 0d0, 0d0]
  dfdu(:, 5) = 0
  dfdu = speed*rescaling*dfdu
  dfdu(:, 2) = dfdu(:, 2) - f*y/(1 + y)
  if (ijac == 2) dfdp(:, 1) = 0
end subroutine

subroutine bcnd(ndim, par, icp, nbc, rim, far, fb, ijac, dbc)
  use route
  implicit none
  integer, intent(in) :: ndim, icp(*), nbc, ijac
  double precision, intent(in) :: par(*), rim(5), far(5)
  double precision, intent(out) :: fb(5)
  double precision, intent(inout) :: dbc(5, *)
  double precision :: psi, y, k, k_rate
  integer :: i

  call visit(par(1))
  psi = alpha*far(1)
  y = y_rim*exp(far(2))
  k = bessel_ratio(y)
  k_rate = y*(k*k - 1) + k
  fb(1:2) = [rim(1) - 1, rim(2)]
  fb(3:5) = far(3:5) + [k*psi, y*psi**2*(k + k_rate), -y*k*psi**2]/scales(3:5)
  if (ijac == 0) return

  ! Columns 1 to 5 are for the rim, 6 to 10 for the far end, and 11 for PAR(1).
  dbc(:, 1:9 + ijac) = 0
  dbc(1, 1) = 1
  dbc(2, 2) = 1
  dbc(3:5, 6) = [k, 2*y*psi*(k + k_rate), -2*y*k*psi]*rescaling(3:5, 1)
  dbc(3:5, 7) = [psi*k_rate, 2*y*psi**2*(2 + y*k)*k_rate, -y*psi**2*(k + k_rate)]/scales(3:5)
  do i = 3, 5
    dbc(i, 5 + i) = 1
  end do
end subroutine

! AUTO links against these four, and this problem needs none: the start comes from guess.dat.
subroutine stpnt
end subroutine

subroutine icnd
end subroutine

subroutine fopt
end subroutine

subroutine pvls
end subroutine
